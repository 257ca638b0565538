"""Plans and plots, drawn as SVG."""
