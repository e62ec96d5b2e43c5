"""What a shop floor knows at one moment: its orders, its plan and its outages."""
