"""Sphinx's settings."""

from pathlib import Path

import waloddi

project = "waloddi"
release = waloddi.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["made"]
default_role = "literal"
smartquotes = False
myst_heading_anchors = 4

add_module_names = False
toc_object_entries_show_parents = "hide"
autodoc_default_options = {"members": True}
autodoc_member_order = "groupwise"
# Spelled out, NumPy's array types fill several lines each.
autodoc_typehints = "none"
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
python_use_unqualified_type_names = True

html_theme = "furo"
html_title = f"waloddi {release}"
html_copy_source = False
html_show_sourcelink = False
html_show_copyright = False
html_static_path = [str(Path(__file__).parent / "static")]
html_css_files = ["manual.css"]
