"""Results to plotly figures and pydeck maps. Nothing here imports Streamlit."""
