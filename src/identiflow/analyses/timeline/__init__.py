"""The timeline step: since when each quantity has been determined, and when the others will be."""
