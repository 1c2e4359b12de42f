"""Soil mechanics: arrays and small frozen dataclasses in, arrays out. No files, no CRS. SI units."""
