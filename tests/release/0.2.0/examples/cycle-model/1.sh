stethos profile heart.wav --board rp2040 --stage denoise --cflags "-DSTETHOS_HOT_TABLES_IN_RAM"
