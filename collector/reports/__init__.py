"""What the product hands to a reader: result types, sheets, the field book and plans."""
