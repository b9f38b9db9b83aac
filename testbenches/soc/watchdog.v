// Plays firmware that is slow, hung or late to the peripheral of this spec, and prints what is wrong:
//     shield limiter   output u : int [0, 100] init 7   require r: always u <= 50
// U_OUT is the word address of that register.
module watchdog;
    localparam DEADLINE = 40, COMMIT = 1, PROPOSAL = 99;

    reg clk = 0, rst = 0, start = 0, stb = 0, we = 0;
    reg [15:0] adr = 0;
    reg [3:0] sel = 4'b1111;
    reg [31:0] data = 0;
    reg was_refused;
    wire ack, err, ready, done, overrun, fault;
    wire [6:0] u;
    integer dones = 0, age = 0, age_at_done = 0;

    limiter_peripheral #(.DEADLINE(DEADLINE)) peripheral (
        .clk(clk), .rst(rst), .start(start), .ready(ready), .done(done), .overrun(overrun), .fault(fault),
        .wb_cyc(stb), .wb_stb(stb), .wb_we(we), .wb_adr(adr), .wb_sel(sel), .wb_dat_w(data), .wb_ack(ack), .wb_err(err),
        .u_in(PROPOSAL[6:0]), .u_out(u)
    );

    task tick;
        begin
            #1 clk = 1;
            #1 clk = 0;
            age = age + 1;
            if (done) dones = dones + 1;
            if (done) age_at_done = age;
            if (u === PROPOSAL) $display("the proposal was presented");
        end
    endtask

    task reset;
        begin
            rst = 1;
            tick;
            rst = 0;
            dones = 0;
        end
    endtask

    task begin_step;
        begin
            start = 1;
            age = -1;
            tick;
            start = 0;
            tick;
        end
    endtask

    // Takes effect at the next edge, and lasts two cycles.
    task transfer(input is_write, input [15:0] address, input [31:0] word);
        begin
            {stb, we, adr, data} = {1'b1, is_write, address, word};
            tick;
            was_refused = err;
            if (ack === err) $display("word %0d got no single answer", address);
            tick;
            stb = 0;
        end
    endtask

    task check(input [8*40:1] what, input is_so);
        if (is_so !== 1'b1) $display("%0s: u %0d, fault %b, overrun %b, dones %0d", what, u, fault, overrun, dones);
    endtask

    initial begin
        reset;
        check("after reset", u == 7 && !ready && !fault);
        transfer(0, 0, 0);
        check("after the first poll", ready);
        transfer(1, `U_OUT, PROPOSAL);
        transfer(1, COMMIT, 1);
        check("a commit without a step", u == 7 && dones == 0);

        begin_step;
        transfer(1, `U_OUT, 50);
        while (age < DEADLINE - 1) tick;
        transfer(1, COMMIT, 1);
        check("a commit at the deadline", u == 50 && dones == 1 && age_at_done == DEADLINE && !overrun && ready);

        begin_step;
        transfer(1, `U_OUT, PROPOSAL);
        while (age < DEADLINE) tick;
        transfer(1, COMMIT, 1);
        check("a commit one cycle late", u == 50 && dones == 2 && age_at_done == DEADLINE && fault && overrun);

        begin_step;
        transfer(1, COMMIT, 1);
        check("a step after an overrun", u == 50 && dones == 3 && fault && overrun && !ready);

        reset;
        begin_step;
        repeat (2 * DEADLINE) tick;
        check("firmware that never boots", u == 7 && dones == 1 && fault && overrun);

        reset;
        begin_step;
        begin_step;
        check("a start during a step", u == 7 && dones == 1 && fault && overrun);

        reset;
        begin_step;
        transfer(1, 16'hffff, 1);
        check("an address without a register", was_refused);
        sel = 4'b0001;
        transfer(1, COMMIT, 1);
        check("a write of one byte", was_refused && dones == 0);
        $display("finished");
    end
endmodule
