"""The hand calculations, each with its working."""
