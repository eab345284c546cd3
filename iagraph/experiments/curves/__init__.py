"""The sum rate against SNR, averaged over draws of the channels.

Start with `rate_curves`. `draws` supplies the channels, `schemes` gives the rates on one draw, and
`result` holds the means.
"""
