"""Words in a LandXML file's remark that readers look for. They never change, and are never translated."""

ELLIPSOIDAL_MARK = "Heights are ellipsoidal"  # LandXML itself has only elevations
OLD_FLAGS_MARK = "with flags, which `collector show points` lists: "  # before the names, in earlier releases
