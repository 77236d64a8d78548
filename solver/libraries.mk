# What the readers of CellML and VTK files need. The usual place of libxml2's headers serves until `make setup` has run.
LIBRARIES += libxml-2.0 zlib liblz4 liblzma
PACKAGES += libxml2-dev zlib1g-dev liblz4-dev liblzma-dev
INCLUDES += $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags libxml-2.0 2>/dev/null || echo -I/usr/include/libxml2))
