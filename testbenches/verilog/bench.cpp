// Drives the harness from stimulus.bin and writes what it answers to answers.bin.
// Both hold 64-bit words. A cycle of stimulus is a control word, then a word an input.
#include <cstdint>
#include <cstdio>

#include "Vtop.h"
#include "verilated.h"

static const uint64_t RESET = 1, IDLE = 2;

static void clock_edge(Vtop& top) {
    top.clk = 1;
    top.eval();
    top.clk = 0;
}

int main() {
    VerilatedContext context;
    // Registers power up with noise, so that one which reset forgets shows as a mismatch.
    context.randReset(2);
    context.randSeed(1);
    Vtop top{&context};
    FILE* stimulus = std::fopen("stimulus.bin", "rb");
    FILE* answers = std::fopen("answers.bin", "wb");
    if (!stimulus || !answers) return 1;

    top.clk = 0;
    top.rst = 1;
    top.en = 0;
    top.eval();
    clock_edge(top);
    while (!context.gotFinish() && std::fread(&top.given[0], sizeof top.given, 1, stimulus) == 1) {
        top.rst = (top.given[0] & RESET) != 0;
        top.en = (top.given[0] & IDLE) == 0;
        top.eval();
        if (std::fwrite(&top.answer[0], sizeof top.answer, 1, answers) != 1) return 1;
        clock_edge(top);
    }
    top.final();
    return std::fclose(answers) == 0 ? 0 : 1;
}
