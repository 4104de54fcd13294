"""The posterior of a normal sample's mean and standard deviation."""
