"""Penalties, which order corrections of equal cost by what the writer most likely meant.

Lose no text; a near name is a slip of the hand; an element that is there but out of place is
likelier than one that is missing; and a name that the schema knows was probably chosen on purpose.
"""

TYPO = 1.0
REMOVE_REPEATED = 9.0
MOVE = 10.0
REMOVE_UNKNOWN = 11.0
UNWRAP_UNKNOWN = 12.0
REMOVE_EMPTY = 12.5
UNWRAP_ONLY_CHILD = 12.8
WRAP = 13.0
INSERT = 14.0
UNWRAP = 16.5
MOVE_OUT = 17.0
RENAME_UNKNOWN = 20.0
RENAME = 30.0
INVENTED_VALUE = 60.0
LOSS = 100.0

UNFAMILIAR = 4.0
"""At most this much is added for a name that the document does not use nearby."""
BYSTANDER = 6.0
"""For changing an element that no diagnostic points at."""
EXTRA_STEP = 25.0
