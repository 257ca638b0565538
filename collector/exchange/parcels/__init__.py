"""A parcel's files: SIGEF's lists, the details that a registry asks for, the plan and the memorial."""
