// Runs the whole system of watchdog.v's spec twice: with time to spare, and with a deadline that the
// real firmware cannot meet. Prints each one's answer to an unsafe proposal.
module too_slow;
    reg clk = 0, rst = 1, start = 0;
    wire [1:0] ready, fault, overrun;
    wire [6:0] in_time, late;

    limiter_soc #(.DEADLINE(1000)) relaxed (
        .clk(clk), .rst(rst), .start(start), .ready(ready[0]), .overrun(overrun[0]), .fault(fault[0]),
        .u_in(7'd99), .u_out(in_time)
    );
    limiter_soc #(.DEADLINE(10)) hurried (
        .clk(clk), .rst(rst), .start(start), .ready(ready[1]), .overrun(overrun[1]), .fault(fault[1]),
        .u_in(7'd99), .u_out(late)
    );

    always #1 clk = !clk;

    initial begin
        @(negedge clk) rst = 0;
        repeat (500) @(negedge clk);
        start = &ready;
        repeat (1000) @(negedge clk);
        $display("in time: u %0d, fault %b, overrun %b", in_time, fault[0], overrun[0]);
        $display("late: u %0d, fault %b, overrun %b", late, fault[1], overrun[1]);
        $finish;
    end
endmodule
