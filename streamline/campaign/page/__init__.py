"""The heat map of a campaign, as one HTML file."""
