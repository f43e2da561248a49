"""Makes the site from README.md, the pages in docs/ and the docstrings: `make docs`."""
