"""The WEBB algorithm of Altomonte and Fairbairn: its components, and schemes made of them."""
