"""The method on rows of uniform scores. It knows neither stations nor months."""
