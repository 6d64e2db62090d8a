"""What long work needs: progress, workers, a journal and the outbox."""
