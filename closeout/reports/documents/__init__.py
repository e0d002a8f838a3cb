"""A document, and its printing as PDF or XLSX."""
