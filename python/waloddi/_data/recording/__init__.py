"""The one account of recording: what could have been seen of each item.

`account.py` infers it and describes it, from a window that the items share (`../timelines.py`) or
from windows of their own (`own_windows.py`). `statement.py` checks what the user says of it.
"""
