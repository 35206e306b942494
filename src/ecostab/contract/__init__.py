"""What a model declares and provides: parameters, metrics, communities and claims."""
