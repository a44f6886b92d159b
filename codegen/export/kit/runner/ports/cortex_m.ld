/* Flash at 0 and RAM at 0x20000000. The Makefile defines flash_kib and ram_kib. The stack comes
   first, so that it faults if it overflows. */
ENTRY(reset)
SECTIONS {
    .text 0 : {
        KEEP(*(.vectors))
        *(.text .text.* .rodata .rodata.*)
        . = ALIGN(4);
    }
    data_image = .;
    .stack 0x20000000 (NOLOAD) : {
        . += 6K;
        stack_top = .;
    }
    .data : AT(data_image) {
        data_start = .;
        *(.data*)
        . = ALIGN(4);
        data_end = .;
    }
    .bss : {
        *(.bss .bss.* COMMON)
        . = ALIGN(8);
        bss_end = .;
    }
    ram_end = 0x20000000 + ram_kib * 1K;
    /DISCARD/ : { *(.ARM.exidx*) }
}
ASSERT(data_image + SIZEOF(.data) <= flash_kib * 1K, "too big for the flash: export fewer --stages")
ASSERT(bss_end <= ram_end, "too big for the RAM")
