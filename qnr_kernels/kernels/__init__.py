"""The circuit components, and the schemes made of them."""
