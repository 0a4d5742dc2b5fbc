"""Each layout of data file, read into the channels that it offers. `detection` tells them apart."""
