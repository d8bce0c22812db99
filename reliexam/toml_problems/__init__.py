"""Problems that are written in TOML. Each becomes a `Problem` like any other, and runs no code of its author."""
