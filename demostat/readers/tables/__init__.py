"""Tables to a tidy frame: their layout, headings, titles and units."""
