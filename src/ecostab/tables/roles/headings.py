"""The usual headings, as `cells.heading_key` and `cells.words` give them."""

# Abundances. Tuples are in order of preference.
TIME = (
    "time", "year", "yr", "recyear", "sampleyear", "samplingyear", "date", "sampledate", "timestep",
    "t", "census", "generation", "week", "day", "month", "season", "step", "años", "año", "jahr",
    "année", "timepoint", "days", "weeks", "samplingdate", "collectiondate", "doy",
)  # fmt: skip
SPECIES = (
    "species", "speciesname", "speciescode", "speciesid", "genusspecies", "scientificname", "taxon",
    "taxa", "taxonname", "sp", "spp", "spcode", "otu", "otuid", "asv", "asvid", "featureid",
    "variable", "name", "variablename", "taxonid", "taxoncode", "latinname", "sciname", "binomial",
    "commonname",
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
SPREAD = {"sd", "se", "sem", "stdev", "std", "stderr", "variance"}
STATISTICS = {
    *SPREAD, "cv", "var", "median", "min", "max", "avg",
    "all", "overall", "allyears", "gesamt", "summe", "mittelwert", "somme", "moyenne", "suma",
}  # fmt: skip
"""More summaries, in a column of times. Elsewhere they may be codes of species or sites."""
NOT_SPECIES = {
    "", "#", "id", "index", "unnamed0", "note", "notes", "comment", "comments", "remarks",
}  # fmt: skip

# Words, any one of which tells what a column holds.
SAMPLE = {
    "sample", "visit", "survey", "session", "round", "period", "trap", "core", "tow", "haul",
    "pen", "cage", "tank", "pond", "pot", "enclosure", "exclosure", "mesocosm", "flask", "bottle",
    "jar", "occasion", "julian", "yday", "grid", "subsample", *TIME, *GROUP,
}  # fmt: skip
ROW = {"record", "row", "obs", "observation"}
NUMBER = {"id", "no", "nr", "num", "number", "code", "sampling"}
PLACE = {
    "north", "south", "east", "west", "upper", "middle", "lower", "top", "bottom", "left", "right",
    "inner", "outer", "low", "high", "wet", "dry", "control", "early", "late", "i", "ii", "iii",
}  # fmt: skip
MEASURE = {
    "height", "weight", "frequency", "pct", "percent", "number", "sd", "se", "ht", "wt", "freq",
    "cov", "relcov", "stems", "deckung", "anzahl", "biomasse", "cobertura", "abundancia",
    "abondance", *ABUNDANCE,
}  # fmt: skip
GENUS = {"genus", "gen", "gattung", "genre", "género"}
KIND = {"unit", "units", "measure", "measurement", "metric", "variable", "kind", "quantity"}
RECORD = {"type", "record", "category", *KIND}
ALWAYS_COVARIATE = {
    "rainfall", "precipitation", "precip", "temperature", "humidity", "salinity", "moisture",
    "effort", "sampled", "surveyed", "searched", "trapnights", "latitude", "longitude", "elevation",
    "altitude", "conductivity", "turbidity", "discharge", "duration", "easting", "northing", "mm",
    "degc", "depth", "area", "volume", "distance", "length", "size", "hours", "minutes", "nights",
    "days", "traps", "nets", "hauls", "tows", "visits", "samples", "plots", "quadrats", "transects",
    "observers", "chl", "chlorophyll", "stations", "sites", "surveys", "replicates", "cores", "km",
    "walked", "hrs", "mins", "temp", "ppt", "prcp", "tmax", "tmin", "tmean", "tavg", "sst", "ndvi",
    "pdsi", "spei", "gdd", "secchi", "nitrate", "phosphate", "ammonium", "oxygen", "snowfall",
    "sunshine", "radiation", "irradiance", "drought", "windspeed", "celsius", "hectares", "psu",
    "niederschlag", "temperatur", "temperatura", "température", "precipitación", "precipitacion",
    "précipitations", "lluvia", "pluie", "esfuerzo", "aufwand", "total",
    "gesamt", "summe", "richness", "artenzahl", "chla", "tss", "tds", "srp", "turb", "cond",
    "alkalinity", "nitrite", "ammonia", "silicate", "silica", "chloride", "sulfate", "sulphate",
    "nitrogen", "phosphorus", "redox", "oxy", "velocity", "photoperiod", "evapotranspiration",
    "shannon", "simpson", "pielou", "margalef", "diversity", "evenness", "nspp", "nspecies",
    "ntaxa", "nspec", "tot", "prime", "since", "years",
}  # fmt: skip

# A heading made of nothing but these, with at least one of the first set, is no species either.
COVARIATE = {
    "rain", "wind", "snow", "light", "ph", "nao", "enso", "height", "weight", "age", "tag", "lat",
    "lon", "long", "elev", "observer", "sample", "trap", "visit", "survey", "session", "core",
    "tank", "cage", "pot", "level", "flow", "soil", "cloud", "burned", "fire", "map", "bare",
    "litter", "tide", "moon", "frost", "ice", "canopy", "slope", "aspect", "pressure", "search",
    "time", "species", "taxa", "chao", "hardness", "sal", "rich", "carbon",
}  # fmt: skip
QUALIFIER = {
    "mean", "avg", "max", "min", "cover", "annual", "summer", "winter", "spring", "autumn", "air",
    "water", "p", "sea", "surface", "speed", "dissolved", "body", "plot", "net", "night", "day",
    "person", "search", "trapping", "sampling", "number", "num", "no", "id", "of", "per", "in", "n",
    "c", "f", "m", "cm", "km", "ha", "h", "l", "ml", "g", "kg", "mg", "s", "pct", "index",
    "ground", "phase", "count", "percent", "sum", "lux", "kmh", "ms", "cms", "hpa", "deg", "dd",
    "grazing", "season", "growing", "yearly", "monthly", "daily", "average", "checks", "set", "sp",
}  # fmt: skip
SYMBOL = {
    "do", "tn", "tp", "doc", "toc", "poc", "dic", "din", "dip", "tkn", "bod", "ec", "orp", "par",
    "rh", "vpd", "pet", "aet", "mat", "swe", "lai", "som", "om", "wt", "sr", "s", "n", "h", "j",
    "d", "e", "p", "t", "q", "ca", "mg", "fe", "si", "cl", "o2", "co2", "no2", "no3", "nox", "nh3",
    "nh4", "po4", "so4", "sio2", "pdo", "soi", "amo",
}  # fmt: skip
"""Of water, weather and diversity. Some are also codes of species."""
UNIT = {
    "mg", "ug", "µg", "mgl", "ugl", "ppm", "ppb", "ntu", "mol", "mmol", "umol", "µmol", "µs", "cm",
    "kg", "ha", "hpa", "kpa", "mv", "pct", "sat",
}  # fmt: skip

# Interaction matrices.
PER_SPECIES = {
    "growth": {
        "r", "ri", "growth", "growthrate", "growthrates", "intrinsicgrowth",
        "intrinsicgrowthrate", "rate", "mu", "μ",
    },
    "capacity": {"k", "ki", "capacity", "capacities", "carryingcapacity", "carryingcapacities"},
    "fecundity": {"lambda", "lambdai", "λ", "fecundity"},
    "start": {"start", "n0", "initial", "initialdensity"},
}  # fmt: skip
"""The headings under which each value per species is found without being asked for."""
TOTAL = {"total", "totals", "sum", "grandtotal"}
NAME = {
    "species", "sp", "spp", "taxon", "taxonomy", "strain", "node", "name", "id", "code", "index",
    "otu", "unnamed",
}  # fmt: skip
AFFECTED = {
    "focal", "affected", "target", "recipient", "receiver", "receiving", "to", "on", "row", "i",
    "phytometer", "invader", "response", "responder", "responding", "victim", "impacted",
}  # fmt: skip
SOURCE = {
    "competitor", "neighbour", "neighbor", "source", "actor", "acting", "donor", "from", "of",
    "col", "column", "j", "by", "comp", "neigh", "background", "resident", "effector", "affecting",
    "sender", "aggressor", "other", "partner", "with", "against",
}  # fmt: skip
COEFFICIENT = {
    "value", "alpha", "α", "alphaij", "aij", "coefficient", "effect", "strength", "interaction",
    "estimate", "weight", "freq",
}  # fmt: skip
ESTIMATE = {"mean", "median", "coef", "alpha", "beta", "a"}

# Food webs.
RESOURCE = {"resource", "resources", "res", "prey", "food", "eaten", "host", "victim", "diet"}
CONSUMER = {
    "consumer", "consumers", "con", "predator", "predators", "pred", "eater", "herbivore",
    "parasite", "parasitoid", "grazer",
}  # fmt: skip
WEIGHT = {"weight", "value", "link", "freq", "strength", "flow", "flux", "share", "proportion"}
EATS = {"eats", "eat", "preyson", "preysupon", "feedson", "consumes", "grazes", "grazeson"}
EATEN = {"eatenby", "iseatenby", "preyeduponby", "preyedonby", "consumedby", "isconsumedby"}
TRAIT = {
    "biomass", "mass", "size", "body", "weight", "length", "abundance", "density", "trophic",
    "level", "tl", "total", "sum", "mean", "production", "respiration", "export", "exports",
}  # fmt: skip
