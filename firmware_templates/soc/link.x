/* The memory of rtl/{{ system.stem }}_processor.v. All of the RAM is stack, which also holds the corrector's state. */
MEMORY {
    rom (rx) : ORIGIN = 0x00000000, LENGTH = 16M
    ram (rw) : ORIGIN = 0x40000000, LENGTH = {{ system.ram_bytes }}
}

ENTRY(_start)
_stack_top = ORIGIN(ram) + LENGTH(ram);

SECTIONS {
    .text : { KEEP(*(.text.start)) *(.text .text.*) } > rom
    .rodata : { *(.srodata .srodata.* .rodata .rodata.*) . = ALIGN(4); } > rom
    .data : { *(.sdata .sdata.* .data .data.* .sbss .sbss.* .bss .bss.*) } > ram
    /DISCARD/ : { *(.eh_frame) }
}

ASSERT(SIZEOF(.data) == 0, "nothing prepares static variables")
