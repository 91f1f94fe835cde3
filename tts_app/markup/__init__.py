"""What a text may hold besides words (braces, SSML, headings, wrapped lines), and the Documents that store it."""
