"""Stage II: precoders and decorrelators for given streams, and what they achieve."""
