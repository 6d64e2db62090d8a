"""What the product knows: no web, no terminal, no scheduler."""
