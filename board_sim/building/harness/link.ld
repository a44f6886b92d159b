/* The simulated memory map. Its regions have no limit, so firmware that is too big still runs, and
   the profile can say by how much. Code that is placed in RAM lies too far from flash for a plain
   call, as it does on a chip. Variables lie where no chip has its peripherals. AT starts a new
   segment: else constant tables in RAM would share that of flash, and the file would hold the gap. */
SECTIONS {
    . = 0x08000000;
    .text : { *(.text .text.*) }
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
    .init_array : { KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*))) KEEP(*(.init_array)) }
    . = 0x10000000;
    .ramfunc : AT(ADDR(.ramfunc)) { *(.ramfunc .ramfunc.* .data_stethos_code.*) }
    . = 0xB0000000;
    .data : AT(ADDR(.data)) { *(.data .data.* .sdata .sdata.*) }
    .tdata : { *(.tdata .tdata.* .tbss .tbss.*) }
    .bss : { *(.bss .bss.* .sbss .sbss.* COMMON) }
    PROVIDE(stethos_heap_start = ALIGN(8));
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame* .gcc_except_table* .fini_array*) }
}
