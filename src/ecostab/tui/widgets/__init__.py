"""The parts that panes, dialogs and screens are made of."""
