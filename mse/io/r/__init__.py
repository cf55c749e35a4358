"""R's saved files (.RData, .rda, .rds), read without R. Nothing in them is evaluated."""
