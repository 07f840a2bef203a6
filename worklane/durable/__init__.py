"""Work that survives a crash. A run is a work item, and its journal is that item's events."""
