"""Builds the Windows installer on Linux, and tries it under Wine. docs/development/windows.md tells how."""
