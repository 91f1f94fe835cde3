"""Sound as samples: sound files, loudspeakers and microphones."""
