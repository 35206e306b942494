"""The usual headings in files of abundances, as `cells.heading_key` and `cells.words` give them."""

# Tuples are in order of preference.
TIME = (
    "time", "year", "yr", "recyear", "sampleyear", "samplingyear", "date", "sampledate", "timestep",
    "t", "census", "generation", "week", "day", "month", "season", "step", "años", "año", "jahr",
    "année", "timepoint", "days", "weeks", "samplingdate", "collectiondate", "doy",
)  # fmt: skip
SPECIES = (
    "species", "speciesname", "speciescode", "speciesid", "genusspecies", "scientificname", "taxon",
    "taxa", "taxonname", "sp", "spp", "spcode", "otu", "otuid", "asv", "asvid", "featureid",
    "variable", "name",
)  # fmt: skip
EPITHET = ("epithet", "specificepithet", "speciesepithet", "spec")
ABUNDANCE = (
    "abundance", "biomass", "cover", "percentcover", "density", "count", "counts", "individuals",
    "mass", "anpp", "value", "n",
)  # fmt: skip
GROUP = (
    "site", "location", "lake", "watershed", "experiment", "field", "block", "treatment", "trt",
    "community", "group", "transect", "station", "plot", "subplot", "quadrat", "quad", "replicate",
    "rep",
)  # fmt: skip
SUMMARIES = {
    "total", "totals", "grandtotal", "sum", "mean", "average", "totalbiomass", "totalabundance",
    "totalcover", "richness",
}  # fmt: skip
NOT_SPECIES = {
    "",
    "#",
    "id",
    "index",
    "unnamed0",
    "note",
    "notes",
    "comment",
    "comments",
    "remarks",
}

# Words, any one of which tells what a column holds.
SAMPLE = {
    "sample", "visit", "survey", "session", "round", "period", "trap", "core", "tow", "haul",
    "pen", "cage", "tank", "pond", "pot", "enclosure", "exclosure", "mesocosm", "flask", "bottle",
    "jar", *TIME, *GROUP,
}  # fmt: skip
GENUS = {"genus", "gen", "gattung", "genre", "género"}
KIND = {"unit", "units", "measure", "measurement", "metric", "variable", "kind", "quantity"}
ALWAYS_COVARIATE = {
    "rainfall", "precipitation", "precip", "temperature", "humidity", "salinity", "moisture",
    "effort", "sampled", "surveyed", "searched", "trapnights", "latitude", "longitude", "elevation",
    "altitude", "conductivity", "turbidity", "discharge", "duration", "easting", "northing", "mm",
    "degc", "depth", "area", "volume", "distance", "length", "size", "hours", "minutes", "nights",
    "days", "traps", "nets", "hauls", "tows", "visits", "samples", "plots", "quadrats", "transects",
    "observers", "chl", "chlorophyll",
}  # fmt: skip

# A heading made of nothing but these, with at least one of the first set, is no species either.
COVARIATE = {
    "rain", "ppt", "prcp", "temp", "tmax", "tmin", "tmean", "sst", "wind", "snow", "snowfall",
    "light", "sunshine", "radiation", "ph", "oxygen", "nitrogen", "nitrate", "phosphorus",
    "phosphate", "secchi", "ndvi", "nao", "enso", "height", "weight", "age", "tag", "lat", "lon",
    "long", "elev", "observer", "sample", "trap", "visit", "survey", "session", "core", "tank",
    "cage", "pot", "level", "flow", "shannon", "simpson", "diversity", "evenness", "soil", "cloud",
    "total", "burned", "fire",
}  # fmt: skip
QUALIFIER = {
    "mean", "avg", "max", "min", "cover", "annual", "summer", "winter", "spring", "autumn", "air",
    "water", "p", "sea", "surface", "speed", "dissolved", "body", "plot", "net", "night", "day",
    "person", "search", "trapping", "sampling", "number", "num", "no", "id", "of", "per", "in", "n",
    "c", "f", "m", "cm", "km", "ha", "h", "l", "ml", "g", "kg", "mg", "s", "pct", "index",
}  # fmt: skip
