"""The tables of the master data: machines, operators, tools, their hours, setups and transport."""
