"""What people look at: reports, work lists, the load, the board and advice."""
