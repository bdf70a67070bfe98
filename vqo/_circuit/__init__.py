"""Gate lists with exact angles, their file formats, ports and counts."""
