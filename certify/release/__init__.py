"""Write, read and verify releases: folders or archives of datasets with their certificates."""
