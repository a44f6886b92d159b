# Stands in for a Pico SDK project: the variables that pico_sdk_init() sets, and start-up code that is
# compiled as part of the program. That is the vector runner, for the Cortex-M0 of QEMU's micro:bit.
cmake_minimum_required(VERSION 3.13)
project(application C)
set(PICO_SDK 1)
set(PICO_ON_DEVICE 1)

add_subdirectory(${EXPORT} stethos)
set(ports ${EXPORT}/runner/ports)
# Like the SDK's, the linker script copies the sections for RAM along with the variables.
file(READ ${ports}/cortex_m.ld script)
string(REPLACE "*(.data*)" "*(.time_critical*) *(.data*)" script "${script}")
file(WRITE ${CMAKE_BINARY_DIR}/link.ld "${script}")
add_executable(application ${ports}/cortex_m.c ${ports}/microbit.c stack.c)
set(CMAKE_C_STANDARD_LIBRARIES "-nostdlib -lgcc")
target_link_libraries(application stethos_runner)
target_link_options(application PRIVATE -Wl,--gc-sections,--defsym=ram_kib=256,--defsym=flash_kib=256
                    -T${CMAKE_BINARY_DIR}/link.ld)
