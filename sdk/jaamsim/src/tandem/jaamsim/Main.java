package tandem.jaamsim;

import com.jaamsim.basicsim.JaamSimModel;
import com.jaamsim.basicsim.RunManager;
import com.jaamsim.events.EventTimeListener;
import java.io.File;
import java.io.IOException;
import java.util.List;
import tandem.TandemException;

/** Runs a model as a federate, headless or with --gui, or opens it in the editor with --edit. */
public final class Main {
  private Main() {}

  public static void main(String[] args) throws IOException {
    List<String> arguments = List.of(args);
    if (arguments.contains("--edit")) {
      Models.edit(arguments.subList(1, args.length));
      return;
    }
    boolean window = arguments.contains("--gui");
    System.setProperty("java.awt.headless", String.valueOf(!window));
    Thread.setDefaultUncaughtExceptionHandler((thread, error) -> Session.fail(error));
    if (window && System.getProperty("os.name").equals("Linux") && System.getenv().getOrDefault("DISPLAY", "").isEmpty()) {
      throw new TandemException("gui: true needs a display, and DISPLAY is not set");
    }
    // Headless first, as the window would show a mistake in a dialog, and wait.
    File file = new File(args[args.length - 1]).getAbsoluteFile();
    JaamSimModel model = Models.load(file);
    Checks.check(model);
    RunManager runs = window ? Models.show(file) : new RunManager(model);
    model = runs.getJaamSimModel();
    model.setBatchRun(!window);
    TandemFederate.join(model, Session.client());
    model.getEventManager().setTimeListener(new Watcher(model));
    runs.start();
    if (!model.isRunning() && !model.isStarted()) {
      throw new TandemException("JaamSim did not start the model:\n" + Models.complaints());
    }
  }

  /** Hears of an error in an event, at which a headless JaamSim would only hang. */
  private static final class Watcher implements EventTimeListener {
    private final JaamSimModel model;

    Watcher(JaamSimModel model) {
      this.model = model;
    }

    @Override
    public void tickUpdate(long tick) {
      model.tickUpdate(tick);
    }

    @Override
    public void timeRunning() {
      model.timeRunning();
    }

    @Override
    public void handleError(Throwable error) {
      TandemFederate.catchUp();
      Session.fail(error);
    }
  }
}
