"""What a text may hold besides words (braces, SSML, headings, dividers, wraps), and the Documents that store it."""
