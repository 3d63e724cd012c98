"""One file for each protocol, with a class named Protocol. docs/protocols.md explains them."""

from geofix._viper import const

# What a framer returns when it has no length to give.
NEED_MORE = const(0)
NOT_MINE = const(-1)
DAMAGED = const(-2)
