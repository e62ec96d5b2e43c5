"""What a plant learns from its reports, and the corrected standard times that follow."""
