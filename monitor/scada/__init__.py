"""From turbines' records and status logs to states, lost energy and measured curves."""
