"""How people write things in cells and headings: numbers, dates, marks and names."""
