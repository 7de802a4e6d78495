"""Starting and joining Ray, watching its nodes, and keeping a local run to this machine."""
