"""What every loss is made of. Each kind of outcome has its own losses."""
