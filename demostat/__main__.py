from demostat.cli import main

main(prog_name="demostat")
