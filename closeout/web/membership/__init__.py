"""The pages for what is arranged between defaults: members, people, appointments, notices."""
