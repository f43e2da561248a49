"""Makes the sample that a `Description` describes. It guesses nothing, and knows no headings."""
