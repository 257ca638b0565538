"""Plans to sign. A sheet is drawn once, in millimetres of paper, and then written as PDF, DXF or SVG."""
